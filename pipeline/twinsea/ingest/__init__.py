"""From files to one Dataset of records. Raw samples stay inside the task that reads them."""
