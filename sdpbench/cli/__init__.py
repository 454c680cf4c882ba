"""Argument parsing and printing only. Commands import what they need late, so that --help is instant."""
