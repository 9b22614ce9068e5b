"""Shops as tables: `sheets` reads the cells, `recognition` finds the tables, and `shop` checks them."""
