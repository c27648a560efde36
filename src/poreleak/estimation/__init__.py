"""Answers by theory alone: from the pores to a rate, or from a measurement back to the pores."""
