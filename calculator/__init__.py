"""What a resident asks: the form, the worded bill, the API, what-ifs and usage histories."""
