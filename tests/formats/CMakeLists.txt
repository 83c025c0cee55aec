tine_test(formats tine_formats)
