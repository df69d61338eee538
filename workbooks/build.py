"""Rebuilds the example workbooks: python workbooks/build.py"""

from pathlib import Path

from xl_addin.workbooks.examples import write_examples

if __name__ == "__main__":
    for path in write_examples(Path(__file__).parent):
        print(path.name)
