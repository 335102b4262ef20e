"""One picture or control each. A view draws what it is given and knows no page."""
