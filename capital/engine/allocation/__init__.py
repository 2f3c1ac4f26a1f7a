"""Shares a total risk among its parts."""
