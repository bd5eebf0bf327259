from fadeout._cli import main

main()
