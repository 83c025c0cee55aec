tine_library(binder USES catalog algebra parser)
