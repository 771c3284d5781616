"""What the strong families share: sigma = LO(process, true masses) x K(degenerate process)."""
