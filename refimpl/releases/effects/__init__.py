"""What two releases do on their databanks."""
