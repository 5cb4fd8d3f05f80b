"""The canvas, the board, the tree, and the layout of a view's panels."""
