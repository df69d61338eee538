"""A user's formula, as a message may quote it."""


def shortened(typed: str, most: int = 80) -> str:
    return typed if len(typed) <= most else f"{typed[:most]}... ({len(typed):,} characters)"
