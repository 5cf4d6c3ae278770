from octocalc.cli.main import main

main()
