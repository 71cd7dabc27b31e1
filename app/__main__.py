# Job processes load this file by its path, where a relative import would fail.
from paleopix.app.cli import main

if __name__ == "__main__":
    main()
