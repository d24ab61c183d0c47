"""The front page's question: what is my sewer bill, given my winter bills?"""
