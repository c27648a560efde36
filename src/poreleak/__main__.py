from poreleak.cli.main import main

main(prog_name="poreleak")
