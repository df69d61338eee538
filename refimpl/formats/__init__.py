"""Files in and out: model files, databanks and tables."""
