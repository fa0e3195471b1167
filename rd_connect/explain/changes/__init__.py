"""What changed between two results, read off their blocks' members and totals. See docs/changes.md.

flow      the nodes that were in one block and are in another
line      blocks of both results that carry each other on: mostly one of each, and more after a split or a merger
profile   how a block's link ends are spread over partners, layers and directions
"""
