"""`tearup serve`: the local stack with practice firms, and a page of controls for them."""
