"""The portal's static files: `page` is deployed, and `practice` is added by `tearup serve`."""
