from har_core.cli import main

main()
