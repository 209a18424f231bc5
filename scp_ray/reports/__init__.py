"""Tables, figures and the HTML page that are made from records."""
