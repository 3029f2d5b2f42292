"""How mechanics become machine code: the compiler, tiles, lanes and elementary functions."""
