"""The speed and memory targets. Run them with: python tasks.py benchmark"""
