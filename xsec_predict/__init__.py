"""The slim predictor."""
