"""What the pages lay out in a document's blocks, though it is no part of a statement."""
