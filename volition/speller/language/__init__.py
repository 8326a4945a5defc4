"""The language prior and the word offers. It knows what each key types, and no layout."""
