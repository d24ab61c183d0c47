"""What will this winter cost me?"""
