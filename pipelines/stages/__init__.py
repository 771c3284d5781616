"""The stages of a run, as plans for `xsec_jobs`."""
