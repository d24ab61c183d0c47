#!/usr/bin/env python
from sewerbill.console import main

if __name__ == "__main__":
    main()
