"""Tables as people save them, read as dated uses of water. There is no HTTP and no model here."""
