"""WebP. libwebp codes the pixels; the chunks of an animation are ours."""
