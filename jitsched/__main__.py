from jitsched.cli import main

main()
