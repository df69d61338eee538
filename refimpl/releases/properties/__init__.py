"""What a release must keep: no money illusion, and gaps that close toward the same long run."""
