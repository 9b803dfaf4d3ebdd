format: jb-book
root: book/index
parts:
  - caption: A population on the move
    numbered: 1
    chapters:
      - file: book/01-growth
      - file: book/02-dispersal
      - file: book/03-moving-habitat
  - caption: Reference
    chapters:
      - file: book/api
