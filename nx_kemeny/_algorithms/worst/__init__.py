"""The worst closures, found without scoring all of them."""
