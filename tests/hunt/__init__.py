"""A seeded hunt for wrong answers, by oracles that share no code with the product.

Each module of `kinds` draws hostile models, and works out their measures at given inputs from the
documentation alone. `bounds`, `beliefs` and `advice` hold the product's claims against that.
"""
