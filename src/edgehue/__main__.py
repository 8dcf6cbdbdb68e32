"""The command as a process of its own, which may set the interpreter up to suit it."""

import gc


def run() -> None:
    # Imports make many objects and no garbage, and at the end the system frees everything anyway.
    gc.set_threshold(100_000)
    from edgehue.cli import main

    try:
        main(prog_name="edgehue")
    finally:
        gc.freeze()


if __name__ == "__main__":
    run()
