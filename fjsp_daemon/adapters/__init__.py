"""Adapters: SQL that turns a system's exports into tables, and plans into files for it to import."""
