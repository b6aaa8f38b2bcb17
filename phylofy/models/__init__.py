"""The contract that every model keeps, and the models: by lineage count and by age."""
