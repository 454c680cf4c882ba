"""Files. Bytes become `Text`, a format's reader lists its `Entries`, and those become a problem."""
