tine_test(catalog tine_catalog)
