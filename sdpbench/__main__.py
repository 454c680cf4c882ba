from sdpbench.cli.app import main

main()
