"""GIF. Pillow codes each frame's pixels; the blocks around them, and the canvas, are ours."""
