"""The output formats. Each is written chunk by chunk, in bounded memory."""
