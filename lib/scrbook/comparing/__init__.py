"""One result against another: this year's against last year's, a case against its base, and stored results."""
