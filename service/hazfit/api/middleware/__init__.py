"""What happens around every route. All of it is plain ASGI, which costs microseconds."""
