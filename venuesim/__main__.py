from venuesim.cli import main

main()
