"""Problems with exact answers, which measure how often a verdict is decided and the band is right."""
