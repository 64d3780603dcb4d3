"""The loops that breed and select."""
