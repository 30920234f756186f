from ucframe._cli.main import main

main()
