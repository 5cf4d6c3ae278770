"""A folder a subject, each with its model, inputs, functions, template, data and French."""
