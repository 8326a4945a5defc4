from volition.app.cli import main

main()
