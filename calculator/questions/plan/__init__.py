"""What would new rates cost me?"""
