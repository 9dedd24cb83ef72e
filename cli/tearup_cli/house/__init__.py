"""What `tearup pcs`, `tearup cgm` and `tearup house` do."""
