"""Problems with exact answers, which measure how often a verdict is decided and its band holds the truth."""
