"""Planning contacts, keeping them in step with the elements, and explaining them."""
